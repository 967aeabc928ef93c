import { dev } from "$app/env";
import { API_KEY, REGION } from "$app/env/private";

export const settings = () => `${API_KEY} ${REGION} ${dev ? "dev" : "built"}`;

export const signed = (id: number) => `${id} ${API_KEY}`;
