const isParameter = (segment: string | undefined): boolean => segment?.startsWith('{') ?? false

const capitalised = (text: string): string =>
  text.replace(/(?:[^a-z\d]+|^)([a-z\d]?)/gi, (_, first: string) => first.toUpperCase())

const PLURAL = /(?<!s)s$/
const singular = (word: string): string => word.replace(/ies$/, 'y').replace(PLURAL, '')

/**
 * Derived from the method and the path alone, so the id only changes when they do: `GET /users/{user}/keys`
 * is `getUserKeys`, `GET /users/{user}` is `getUser`, and `GET /data/{id}` is `getDataById`.
 */
export function operationId(method: string, path: string): string {
  const segments = path.split(/[/;]/).slice(1)
  const words = segments.map((segment, index) => {
    if (!isParameter(segment)) return isParameter(segments[index + 1]) ? singular(segment) : segment
    const namesTheWhole = index === segments.length - 1 && !PLURAL.test(segments[index - 1] ?? '')
    return namesTheWhole ? `by ${segment}` : ''
  })
  return method.toLowerCase() + (capitalised(words.join(' ')) || 'Root')
}

export const pathParameters = (path: string): string[] => path.match(/(?<=\{)[^}]+/g) ?? []
