import "reflect-metadata";
import { DataSource } from "typeorm";

export async function add(name: string, joined: Date) {
  // Nothing imports the entities: TypeORM finds them, once the function is running.
  const source = await new DataSource({
    type: "sqljs",
    entities: ["src/entities/*.ts"],
    synchronize: true,
  }).initialize();
  const users = source.getRepository("User");
  await users.save({ name, joined });
  const saved = await users.findOneByOrFail({ name });
  await source.destroy();
  return saved;
}
