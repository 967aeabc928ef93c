import type { APIGatewayProxyEventV2, Context, SQSHandler } from "aws-lambda";

export async function handler(event: APIGatewayProxyEventV2, context: Context) {
  return { statusCode: 200, body: `order ${event.pathParameters?.id} from ${context.functionName}` };
}

export const consume: SQSHandler = async (event, context) => {
  const late = context.getRemainingTimeInMillis() < 1000;
  const failed = event.Records.filter((record) => late || record.body === "");
  return { batchItemFailures: failed.map((record) => ({ itemIdentifier: record.messageId })) };
};
