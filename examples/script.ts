/** Response times in milliseconds, as a monitoring export might hold them. */
const DATA_SETS = new Map([
  [1, { name: "checkout", samples: [212, 187, 240, 199, 1830, 205, 221, 193, 234, 208] }],
  [2, { name: "search", samples: [48, 52, 45, 61, 57, 49, 50, 390, 47, 55, 53] }],
  [3, { name: "login", samples: [96, 101, 88, 110, 93, 99] }],
]);

/**
 * Summarises the response times of one data set.
 * @param id which data set to read
 * @param outliers whether samples over three times the median count
 * @example callfn examples/script.ts analyzeDataSet 1 --outliers drop
 */
export function analyzeDataSet(id: number, outliers: "keep" | "drop" = "keep") {
  const dataSet = DATA_SETS.get(id);
  if (!dataSet) throw new RangeError(`there is no data set ${id}`);
  const limit = outliers === "drop" ? 3 * median(dataSet.samples) : Infinity;
  const samples = dataSet.samples.filter((sample) => sample <= limit);
  return {
    name: dataSet.name,
    samples: samples.length,
    mean: Math.round(samples.reduce((sum, sample) => sum + sample) / samples.length),
    median: median(samples),
  };
}

/** Lists the data sets. */
export function listDataSets() {
  return [...DATA_SETS].map(([id, { name, samples }]) => ({ id, name, samples: samples.length }));
}

/** The middle of some numbers. */
export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}
