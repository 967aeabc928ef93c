"use server";

import { revalidatePath } from "next/cache";
import { cookies } from "next/headers";
import { notFound, permanentRedirect, redirect } from "next/navigation";
import { currentUser } from "@/lib/session";

export async function rename(form: FormData) {
  const before = await currentUser();
  (await cookies()).set("user", String(form.get("name")));
  revalidatePath("/profile");
  return `${before} is now ${await currentUser()}`;
}

export async function signOut() {
  (await cookies()).delete("user");
  redirect("/login");
}

export async function publish(slug: string) {
  if (slug === "gone") notFound();
  permanentRedirect(`/posts/${slug}`);
}
