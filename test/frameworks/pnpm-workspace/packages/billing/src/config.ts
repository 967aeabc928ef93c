export const owner = "billing";

export type Id = string;
