import { dev } from "$app/environment";
import { env } from "$env/dynamic/private";
import { API_KEY } from "$env/static/private";

export const settings = () => `${API_KEY} ${env.REGION} ${dev ? "dev" : "built"}`;

export const signed = (id: number) => `${id} ${API_KEY}`;
