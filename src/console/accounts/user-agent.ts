// The order matters: Edge's user agent also names Chrome, Chrome's Safari, and Android's Linux.
const BROWSERS = { Edge: /Edg\w*\//, Firefox: /Firefox|FxiOS/, Chrome: /Chrome|CriOS/, Safari: /Safari/ }
const SYSTEMS = {
  Android: /Android/,
  iOS: /iPhone|iPad/,
  Windows: /Windows/,
  macOS: /Mac OS/,
  Linux: /Linux/,
}

const firstIn = (agent: string, names: Record<string, RegExp>): string | undefined =>
  Object.entries(names).find(([, pattern]) => pattern.test(agent))?.[0]

/** Enough of a user agent for someone to tell their own sessions apart. */
export function deviceOf(agent: string | null): string {
  if (!agent) return 'Unknown'
  const [browser, system] = [firstIn(agent, BROWSERS), firstIn(agent, SYSTEMS)]
  return browser && system ? `${browser} on ${system}` : agent
}
