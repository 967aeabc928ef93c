import { isActionFailure, isRedirect } from "@sveltejs/kit";

export async function unwrap(outcome: Promise<unknown>) {
  const result = await outcome.catch((error) => {
    if (!isRedirect(error)) throw error;
    return new Response(null, { status: error.status, headers: { location: error.location } });
  });
  if (isActionFailure(result)) throw result;
  return result;
}
