// What Cloudflare allows one invocation on the Workers Paid plan, which Matisse needs. The local runtime
// enforces none of it, so work that could go on for long is sized from here.

/** A batch is one call, however many statements it has. */
export const D1_CALLS = 1000

export const KV_OPERATIONS = 1000

/** Calls to D1, KV and R2 together. The default is 10,000, and `[limits]` in wrangler.toml raises it. */
export const SUBREQUESTS = 30_000
