import type { INestApplicationContext, Type } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { AppModule } from "./src/app.module";

export async function* app() {
  const app = await NestFactory.createApplicationContext(AppModule, { abortOnError: false, logger: ["error"] });
  yield app;
  await app.close();
}

export const construct = (Class: Type, app: INestApplicationContext) => app.get(Class);
