import type { ColumnType, Generated, Insertable, Selectable, Updateable } from "kysely";

interface People {
  id: Generated<number>;
  zip: string;
  born: Date;
  nickname: string | null;
  joined: ColumnType<Date, string | undefined, never>;
}

export const insert = (person: Insertable<People>) => person;
export const update = (id: number, changes: Updateable<People>) => [id, changes];
export const greet = (person: Selectable<People>) => person;
