export const owner = "api";

export type Id = number;
