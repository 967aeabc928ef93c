import { PrismaPg } from "@prisma/adapter-pg";
import { PrismaClient } from "./src/generated/client";

export async function* prisma() {
  const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: process.env.DATABASE_URL }) });
  yield prisma;
  await prisma.$disconnect();
}

// By default Prisma gives a transaction two seconds to get a connection, and five to end.
const DAY = 24 * 60 * 60 * 1000;

export const around = (call: (given: object) => Promise<unknown>, prisma: PrismaClient) =>
  prisma.$transaction(
    async (tx) => {
      await call({ prisma: tx });
      // After an SQL error, COMMIT rolls back without a word. Any other statement fails.
      await tx.$executeRaw`select 1`.catch((cause) => {
        throw new Error("the transaction can't commit. Did the function catch an SQL error?", { cause });
      });
    },
    { maxWait: DAY, timeout: DAY },
  );
