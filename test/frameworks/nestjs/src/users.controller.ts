import { Body, Controller, Inject, Post, Scope } from "@nestjs/common";
import { REQUEST } from "@nestjs/core";
import { CreateUserDto } from "./create-user.dto.js";
import { UsersService } from "./users.service.js";

@Controller({ path: "users", scope: Scope.REQUEST })
export class UsersController {
  constructor(
    @Inject(REQUEST) private readonly request: { headers: Record<string, string> },
    private readonly users: UsersService,
  ) {}

  @Post()
  async invite(@Body() dto: CreateUserDto) {
    const { id } = await this.users.create(dto);
    return `user ${id} of ${this.request.headers["x-tenant"]}`;
  }
}
