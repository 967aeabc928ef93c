import { defineEnvVars } from "@sveltejs/kit/env";

export const variables = defineEnvVars({ API_KEY: { static: true }, REGION: {} });
