import { IsEmail, IsIn } from "class-validator";

export class CreateUserDto {
  @IsEmail()
  email!: string;

  @IsIn(["member", "admin"])
  role: "member" | "admin" = "member";
}
