import type { Response } from "express";
import { client } from "./src/db";

export async function* setup() {
  await client.connect();
  yield;
  await client.end();
}

// Enough of a response for handlers that end in res.json() or res.status().json().
export const res = {
  status(code: number) {
    if (code >= 400) process.exitCode = 1;
    return res;
  },
  json(body: unknown) {
    console.log(JSON.stringify(body));
  },
} as Response;
