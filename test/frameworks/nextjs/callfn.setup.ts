// First: Next's other modules look for the globals that this one defines.
import "next/dist/server/node-environment-baseline";
import { getRedirectStatusCodeFromError, getURLFromRedirectError } from "next/dist/client/components/redirect";
import { isRedirectError } from "next/dist/client/components/redirect-error";
import { type WorkStore, workAsyncStorage } from "next/dist/server/app-render/work-async-storage.external";
import { workUnitAsyncStorage } from "next/dist/server/app-render/work-unit-async-storage.external";
import { createRequestStoreForAPI } from "next/dist/server/async-storage/request-store";
import { NextRequest } from "next/server";

// A cache that holds nothing, for unstable_cache and revalidatePath.
const incrementalCache: object = { generateSimpleCacheKey: () => "", get: () => null, set() {} };

export function around(call: () => Promise<unknown>) {
  const headers = { host: "localhost", cookie: process.env.COOKIE ?? "" };
  const request = new NextRequest("http://localhost/", { headers });
  const tags = { tags: [], expirationsByCacheKind: new Map() };
  const scope = createRequestStoreForAPI(request, request.nextUrl, tags, undefined, undefined, undefined);
  const work = { page: "/page", route: "/", incrementalCache, cacheLifeProfiles: {} } as WorkStore;
  return workAsyncStorage.run(work, () => workUnitAsyncStorage.run(scope, call));
}

export const unwrap = (outcome: Promise<unknown>) =>
  outcome.catch((error) => {
    if (!isRedirectError(error)) throw error;
    // A header can hold only ASCII.
    const location = getURLFromRedirectError(error).replace(/[^ -~]+/g, encodeURI);
    return new Response(null, { status: getRedirectStatusCodeFromError(error), headers: { location } });
  });
