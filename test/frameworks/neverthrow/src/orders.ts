import { err, ok, okAsync } from "neverthrow";

export const charge = (id: number) =>
  okAsync(id).andThen(() => (id === 2 ? err({ type: "declined", id }) : ok(`charged ${id}`)));

export const unpaid = () => ok([1, 2, 3]);
