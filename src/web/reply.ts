export interface Reply {
  status: number;
  body: string;
  type?: string;
  headers?: Record<string, string>;
}

export function textReply(status: number, text: string, headers?: Record<string, string>): Reply {
  return { status, body: `${text}\n`, headers };
}
