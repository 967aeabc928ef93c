import type { Db, User } from "./db.ts";

/** Gives a user a new name. */
export function rename(db: Db, id: number, name: string): Promise<User> {
  return db.update(id, { name });
}

/** The users whose address has capitals. */
export async function* pending(db: Db): AsyncGenerator<User> {
  for (const user of await db.users()) if (user.email !== user.email.toLowerCase()) yield user;
}

/** Puts one user's address in lower case. */
export function mend(db: Db, user: User): Promise<User> {
  return db.update(user.id, { email: user.email.toLowerCase() });
}
