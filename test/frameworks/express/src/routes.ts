import { type Request, type Response, Router } from "express";
import { findUser } from "./users";

export async function showUser(req: Request<{ id: string }>, res: Response) {
  const user = await findUser(Number(req.params.id));
  if (user) res.json(user);
  else res.status(404).json({ error: "no such user" });
}

export const router = Router().get("/users/:id", showUser);
