import { Injectable } from "@nestjs/common";
import { validateOrReject } from "class-validator";
import { CreateUserDto } from "./create-user.dto.js";
import { Store } from "./store.js";

@Injectable()
export class UsersService {
  constructor(private readonly store: Store) {}

  async create(dto: CreateUserDto) {
    await validateOrReject(dto);
    return { id: this.store.add(dto.email), ...dto };
  }
}
