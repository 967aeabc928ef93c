import { Module } from "@nestjs/common";
import { Store } from "./store.js";
import { UsersController } from "./users.controller.js";
import { UsersService } from "./users.service.js";

@Module({ controllers: [UsersController], providers: [Store, UsersService] })
export class AppModule {}
