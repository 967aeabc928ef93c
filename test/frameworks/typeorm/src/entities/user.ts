import { Column, Entity, PrimaryGeneratedColumn } from "typeorm";

// No column names its type, so TypeORM can only learn it from decorator metadata.
@Entity()
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() joined!: Date;
}
