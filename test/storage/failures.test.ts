import { expect, it } from 'vitest'
import { d1Failure, r2Failure } from '../../src/storage/failures.ts'

const D1 = [
  ['Network connection lost.', 'passing'],
  ['Internal error in D1 DB storage caused object to be reset.', 'passing'],
  ['Internal error while starting up D1 DB storage caused object to be reset.', 'passing'],
  ['D1 DB reset because its code was updated.', 'passing'],
  ['Cannot resolve D1 DB due to transient issue on remote node.', 'passing'],
  ["Can't read from request stream because client disconnected.", 'passing'],
  ['Currently processing a long-running export.', 'passing'],
  ['Currently processing a long-running import.', 'passing'],
  ['D1 DB is overloaded. Requests queued for too long.', 'overload'],
  ['D1 DB storage operation exceeded timeout which caused object to be reset.', 'overload'],
  ["D1 DB's isolate exceeded its memory limit and was reset.", 'overload'],
  ['D1 DB exceeded its CPU time limit and was reset.', 'overload'],
  ['Too many API requests by single worker invocation.', 'overload'],
]

it.each(D1)('D1’s "%s" is %s', (message, failure) => {
  expect(d1Failure(new Error(message))).toBe(failure)
  expect(d1Failure(new Error(`D1_ERROR: ${message}`))).toBe(failure)
})

it.each(D1)('"%s" is nothing when an error only quotes it', (text) => {
  const quoting = [
    `D1_ERROR: bad JSON path: '${text}': SQLITE_ERROR`,
    `D1_ERROR: JSON path error near '${text}`,
    `D1_ERROR: no such column: ${text}`,
    `D1_ERROR: ${text}: SQLITE_CONSTRAINT`,
    `D1_TYPE_ERROR: Type 'object' not supported for value '\n${text}'`,
  ]
  expect(quoting.filter((message) => d1Failure(new Error(message)))).toEqual([])
})

it.each([
  ['put: We encountered an internal error. Please try again. (10001)', 'passing'],
  ['put: Unspecified error (0)', 'passing'],
  ['get: Service is temporarily unavailable. (10043)', 'passing'],
  ['put: Reduce your concurrent request rate for the same object. (10058)', 'passing'],
  ['Network connection lost.', 'passing'],
  ['completeMultipartUpload: The specified multipart upload does not exist. (10024)', undefined],
  ['put: Network connection lost (10001) is no valid name. (10020)', undefined],
])('R2’s "%s" is %s', (message, failure) => {
  expect(r2Failure(new Error(message))).toBe(failure)
})
