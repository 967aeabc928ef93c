import type { INestApplicationContext, Type } from "@nestjs/common";
import { ContextIdFactory, NestFactory } from "@nestjs/core";
import { AppModule } from "./src/app.module.js";

export async function* app() {
  // Nest logs all but errors on stdout, where the results go.
  const app = await NestFactory.createApplicationContext(AppModule, { abortOnError: false, logger: ["error"] });
  yield app;
  await app.close();
}

export function construct(Class: Type, app: INestApplicationContext) {
  const context = ContextIdFactory.create();
  app.registerRequestByContextId({ headers: { "x-tenant": process.env.TENANT } }, context);
  return app.resolve(Class, context, { strict: false });
}
