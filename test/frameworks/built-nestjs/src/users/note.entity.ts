import { Column, Entity, PrimaryGeneratedColumn } from "typeorm";

// Nothing imports this file: only the glob finds it.
@Entity("notes")
export class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}
