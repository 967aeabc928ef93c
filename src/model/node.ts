/** Every difference between Node versions that callfn acts on: the first release of each line that has the feature. */
const SINCE = {
  /** tsx runs its hooks in this thread, and hooks that must see its answers have to run there too. */
  inThreadHooks: [
    [22, 22, 3],
    [24, 11, 1],
    [25, 1, 0],
  ],
  /** ESM source can be evaluated under a file's name with no warning, which a replay relies on. */
  quietRequireOfEsm: [
    [20, 19, 0],
    [22, 13, 0],
    [23, 5, 0],
  ],
} as const;

export function nodeHas(feature: keyof typeof SINCE, version = process.versions.node): boolean {
  const [major = 0, minor = 0, patch = 0] = version.split(".").map(Number);
  const lines = SINCE[feature];
  const first = lines.find((line) => line[0] === major);
  if (!first) return lines.every((line) => major > line[0]);
  return minor > first[1] || (minor === first[1] && patch >= first[2]);
}
