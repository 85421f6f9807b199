const PARENT_POLL_MS = 250

/** Resolves when this process is asked to stop. Call it once Miniflare has started. */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    // Miniflare's own listeners exit at once, which would cut the requests that are running.
    for (const signal of ['SIGINT', 'SIGTERM']) process.removeAllListeners(signal).on(signal, () => resolve())

    // npm passes a signal on to the shell that runs its script, and dash dies without passing it to us.
    if (process.env.npm_lifecycle_event) {
      const shell = process.ppid
      setInterval(() => process.ppid === shell || resolve(), PARENT_POLL_MS).unref()
    }
  })
}
