import { Db } from "./db.ts";

export async function* db() {
  const db = await Db.connect();
  yield db;
  await db.close();
}
