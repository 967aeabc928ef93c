import { appendFileSync } from "node:fs";
import { concat, finalize, interval, map, type Observable, of, range, take, throwError } from "rxjs";

type Order = { id: number };

const note = (text: string) => appendFileSync("notes", `${text}\n`);

export const count = (to: number) =>
  interval(1).pipe(
    take(to),
    map((n) => n + 1),
  );

/** Order 2 fails after a first value, and order 3 never ends. */
export function charge({ id }: Order): Observable<string> {
  if (id === 2)
    return concat(
      of("began"),
      throwError(() => new Error("declined")),
    );
  if (id === 3)
    return interval(60_000).pipe(
      map(String),
      finalize(() => note("unsubscribed 3")),
    );
  note(`charged ${id}`);
  return of(`charged ${id}`);
}

export const unpaid = () => range(1, 4).pipe(map((id) => ({ id })));

export const arriving = interval(1).pipe(
  map((id) => ({ id })),
  finalize(() => note("unsubscribed")),
);

export const idOf = (order: Order) => order.id;
