import { error, fail, type RequestEvent, redirect } from "@sveltejs/kit";

export const actions = {
  publish({ params }: RequestEvent<{ id: string }>) {
    if (params.id === "2") error(404, "no such post");
    if (params.id === "3") return fail(400, { missing: "title" });
    redirect(303, `/posts/${params.id}`);
  },
};
