const MIB = 1024 * 1024;

/** The most that is read into memory for one value. */
export const VALUE_LIMIT = 256 * MIB;

/** The most that one row of a batch or a stream may hold. */
export const ROW_LIMIT = 16 * MIB;

/** The most that a workbook may unpack to: the sheet that is read, with its texts and styles. */
export const WORKBOOK_LIMIT = 256 * MIB;

export const NESTING_LIMIT = 256;

/** How many later rows of a pipe an ambiguous row waits for. */
export const LOOKAHEAD_LIMIT = 1000;

export const inMebibytes = (bytes: number): string => `${bytes / MIB} MiB`;

/** A value with more parts than this, such as a lookup table, takes too long to convert or copy for each row. */
export const MOST_PARTS = 1000;
