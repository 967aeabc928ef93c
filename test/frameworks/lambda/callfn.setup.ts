import { randomUUID } from "node:crypto";
import type { Context } from "aws-lambda";

export const context = () =>
  ({ functionName: "local", awsRequestId: randomUUID(), getRemainingTimeInMillis: () => 900_000 }) as Context;
