import { expect, test } from "vitest";
import { reflected } from "../support/types.js";

const { bind } = reflected(`
  interface Person { id: number; name: string; born: Date }
  type Many = { select?: { name?: boolean }; include?: { posts?: boolean }; where?: { name?: string }; take?: number };
  type Subset<T, U> = { [K in keyof T]: K extends keyof U ? T[K] : never };
  type Guarded<T, U> = Subset<T, U> & (T extends { select: any; include: any } ? "Choose one." : {});
  type Without<T, U> = { [K in Exclude<keyof T, keyof U>]?: never };
  type Either<T, U> = ((Without<T, U> & U) | (Without<U, T> & T)) & object;
  export const insert = (person: object & { name: string; born: Date } & { age?: number }) => {};
  export const either = (data: Either<{ id: number }, { code: string }>) => {};
  export const added = <T extends object>(item: T & { at: Date }) => {};
  export const tagged = <T extends { a: number } | { b: number }>(item: T & { code: string }) => {};
  export const findMany = <T extends Many>(args?: Guarded<T, Many>) => {};
  export const count = <T extends Many>(args: Subset<T, Many>) => {};
  export const patch = <T extends Person>(changes: Partial<T>) => {};
  export const create = <T extends Person>(fields: Omit<T, "id">) => {};
  export const frozen = <T extends Person>(person: Readonly<T> & { note?: string }) => {};
  export const named = <T extends string>(name: T & (T extends "" ? never : unknown)) => {};
  export const anything = (value: object) => {};
`);

const born = new Date("1990-05-01");

test.each([
  ["insert --name 007 --born 1990-05-01", { name: "007", born }],
  ["either --code 5", { code: "5" }],
  ["added --at 1990-05-01", { at: born }],
  ["tagged --b 1 --code 5", { b: 1, code: "5" }],
  ["findMany --where.name 5 --take 5", { where: { name: "5" }, take: 5 }],
  ["count --where.name 5", { where: { name: "5" } }],
  ["patch --name 5", { name: "5" }],
  ["create --name 5 --born 1990-05-01", { name: "5", born }],
  ["frozen --id 5 --name 5 --born 1990-05-01 --note 5", { id: 5, name: "5", born, note: "5" }],
  ["named 5", "5"],
  ["anything [1]", [1]],
])("%s", (line, value) => expect(bind(...line.split(" "))).toEqual([value]));

test.each([
  ['insert {"name":"Ann"}', "missing person.born"],
  ["insert [1]", "<person> expects"],
  ['either {"id":1,"code":"a"}', "<data> expects"],
  ["tagged --b 1", "missing item.code"],
  ['findMany {"wehre":{}}', 'no field "wehre"'],
  ["findMany Choose", "<args> expects"],
  ["create --name Ann", "missing fields.born"],
])("%s is refused", (line, reason) => expect(bind(...line.split(" "))).toContain(reason));
