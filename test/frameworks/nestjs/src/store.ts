import { Injectable, type OnModuleDestroy, type OnModuleInit } from "@nestjs/common";

/** Like a connection, it keeps the process alive until the application is closed. */
@Injectable()
export class Store implements OnModuleInit, OnModuleDestroy {
  private heartbeat?: NodeJS.Timeout;
  private emails: string[] = [];

  onModuleInit() {
    this.emails.push("first@example.com");
    this.heartbeat = setInterval(() => {}, 1000);
  }

  onModuleDestroy() {
    clearInterval(this.heartbeat);
  }

  add(email: string): number {
    return this.emails.push(email);
  }
}
