import { Injectable } from "@nestjs/common";
import { DataSource } from "typeorm";
import { User } from "./user.entity";

@Injectable()
export class UsersService {
  constructor(private readonly source: DataSource) {}

  async enrol(code: string, isActive: boolean) {
    await this.source.getRepository(User).save({ code, isActive });
    const note = await this.source.getRepository("Note").save({ text: `enrolled ${code}` });
    return `note ${note.id}`;
  }
}
