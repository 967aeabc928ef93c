import { appRouter } from "./src/router";

export const api = appRouter.createCaller(() => ({ user: process.env.AS_USER }));
