/* The entry point that `server-only` and `client-only` lead to. */
export {};
