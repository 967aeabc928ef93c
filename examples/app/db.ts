export interface User {
  id: number;
  name: string;
  email: string;
}

export interface Order {
  id: number;
  cents: number;
}

/** Stands in for a database. Its rows are in memory, so every run starts with the same ones. */
export class Db {
  #users: Map<number, User>;
  // Like a real pool, an open Db keeps the process alive.
  #heartbeat = setInterval(() => {}, 1000);

  private constructor(users: User[]) {
    this.#users = new Map(users.map((user) => [user.id, user]));
  }

  static async connect(): Promise<Db> {
    return new Db([
      { id: 1, name: "Ann", email: "Ann@Example.com" },
      { id: 2, name: "Bo", email: "bo@example.com" },
      { id: 3, name: "Cy", email: "CY@EXAMPLE.COM" },
      { id: 4, name: "Di", email: "di@Example.com" },
    ]);
  }

  async users(): Promise<User[]> {
    return [...this.#users.values()];
  }

  async *orders(): AsyncGenerator<Order> {
    for (let id = 1; id <= 14; id++) yield { id, cents: id * 250 };
  }

  async update(id: number, changes: Partial<Omit<User, "id">>): Promise<User> {
    const user = this.#users.get(id);
    if (!user) throw new Error(`no user ${id}`);
    const changed = { ...user, ...changes };
    this.#users.set(id, changed);
    return changed;
  }

  async close(): Promise<void> {
    clearInterval(this.#heartbeat);
  }
}
