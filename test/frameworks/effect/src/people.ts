import { Data, Schema } from "effect";

export class Address extends Schema.Class<Address>("Address")({ zip: Schema.NonEmptyString }) {}

export class Person extends Schema.Class<Person>("Person")({
  id: Schema.Number.pipe(Schema.brand("PersonId")),
  born: Schema.Date,
  home: Schema.optional(Address),
}) {
  get year() {
    return this.born.getUTCFullYear();
  }
}

export class Search extends Schema.TaggedClass<Search>()("Search", { text: Schema.optional(Schema.String) }) {}

export class Point extends Data.Class<{ x: number }> {}

export const describe = (person: Person, search: Search, point: Point) =>
  [person.id, person.year, person.home instanceof Address, person.home?.zip, search._tag, search.text, point.x].join();
