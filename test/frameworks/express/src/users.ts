import { client } from "./db";

export async function findUser(id: number) {
  const { rows } = await client.query<{ id: number; name: string }>("select * from users where id = $1", [id]);
  return rows.at(0);
}
