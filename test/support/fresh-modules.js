import { vi } from "vitest";

// Test files share a process, but no module's state.
vi.resetModules();
