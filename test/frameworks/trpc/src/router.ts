import { initTRPC, TRPCError } from "@trpc/server";
import { z } from "zod";

const t = initTRPC.context<{ user?: string }>().create();

const signedIn = t.procedure.use(({ ctx, next }) => {
  if (!ctx.user) throw new TRPCError({ code: "UNAUTHORIZED" });
  return next({ ctx: { user: ctx.user } });
});

export const appRouter = t.router({
  posts: t.router({
    create: signedIn
      .input(z.object({ title: z.string().min(3), stars: z.number().default(0) }))
      .mutation(({ ctx, input }) => ({ ...input, author: ctx.user })),
  }),
});
