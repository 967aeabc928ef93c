import { unstable_cache } from "next/cache";
import { headers } from "next/headers";
import { type NextRequest, NextResponse } from "next/server";
import { currentUser } from "@/lib/session";

const slugOf = unstable_cache(async (title: string) => title.toLowerCase());

export async function POST(request: NextRequest) {
  const author = await currentUser();
  if (!author) return NextResponse.json({ error: "sign in" }, { status: 401 });
  const slug = await slugOf((await request.json()).title);
  const tag = request.nextUrl.searchParams.get("tag");
  return NextResponse.json({ slug, tag, author, host: (await headers()).get("host") }, { status: 201 });
}
