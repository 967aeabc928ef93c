import { Column, Entity, PrimaryColumn } from "typeorm";

// No column names its type, so TypeORM can only learn it from decorator metadata.
@Entity("users")
export class User {
  @PrimaryColumn() code!: string;
  @Column() isActive!: boolean;
}
