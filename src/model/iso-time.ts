const DAY_MS = 86_400_000;
const MOST_DAYS = 50_000;
const days = new Map<number, string>();
const padded = (number: number) => (number < 10 ? `0${number}` : number);

/** What `toISOString` gives, several times sooner. A journal writes out every date of every row. */
export function isoTime(ms: number): string {
  const day = Math.floor(ms / DAY_MS);
  let date = days.get(day);
  if (date === undefined) {
    date = new Date(ms).toISOString().slice(0, -"00:00:00.000Z".length);
    if (days.size < MOST_DAYS) days.set(day, date);
  }
  const time = ms - day * DAY_MS;
  const part = (unit: number) => padded(Math.floor(time / unit) % 60);
  return `${date}${part(3_600_000)}:${part(60_000)}:${part(1000)}.${String(time % 1000).padStart(3, "0")}Z`;
}
