import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, inject, it } from 'vitest'
import { breakingChanges } from '../../../scripts/release/breaking-changes.ts'
import { migrationFaults } from '../../../scripts/release/migration-rules.ts'
import { hashOf, releasedFile, releasedVersions } from '../../../scripts/release/releases.ts'

it.each(releasedVersions())("keeps all that release %s's OpenAPI document promised", (version) => {
  const today = JSON.parse(readFileSync(join(inject('scratch'), 'openapi.json'), 'utf8'))
  expect(breakingChanges(JSON.parse(releasedFile(version, 'openapi.json')), today)).toEqual([])
})

describe('the comparison of OpenAPI documents', () => {
  function api(change = (_parts) => {}) {
    const ref = { $ref: '#/components/schemas/Out' }
    const properties = { name: { type: 'string', maxLength: 9 }, role: { type: 'string', enum: ['a', 'b'] } }
    const input = { type: 'object', properties }
    const out = {
      type: 'object',
      required: ['id'],
      properties: { id: { type: 'string' }, parts: { type: 'array', items: ref } },
    }
    const post = {
      operationId: 'make',
      security: [{ bearer: [] }, { basic: [] }],
      parameters: [{ in: 'query', name: 'limit', schema: { type: 'integer' } }],
      requestBody: { content: { 'application/json': { schema: input } } },
      responses: { 201: { headers: { Location: {} }, content: { 'application/json': { schema: ref } } } },
    }
    const paths = { '/things': { post } }
    change({ paths, post, input, out, ...properties })
    return { paths, components: { schemas: { Out: out } } }
  }
  const set = Object.assign

  it.each([
    ['is gone', ({ paths }) => delete paths['/things']],
    ['has another operationId', ({ post }) => set(post, { operationId: 'create' })],
    ['no longer takes the credential "basic"', ({ post }) => post.security.pop()],
    ['query limit is gone', ({ post }) => post.parameters.pop()],
    ['query limit is now required', ({ post }) => set(post.parameters[0], { required: true })],
    ['query limit has a tighter minimum', ({ post }) => set(post.parameters[0].schema, { minimum: 1 })],
    ['body is now required', ({ post }) => set(post.requestBody, { required: true })],
    ['body is no longer application/json', ({ post }) => set(post.requestBody, { content: {} })],
    ['body.name is now required', ({ input }) => set(input, { required: ['name'] })],
    ['body.name is gone', ({ input }) => delete input.properties.name],
    ['body.name has a tighter maxLength', ({ name }) => set(name, { maxLength: 8 })],
    ['body.name has another pattern', ({ name }) => set(name, { pattern: '^a' })],
    ['body.role takes fewer values', ({ role }) => role.enum.pop()],
    ['201 is gone', ({ post }) => set(post, { responses: { 200: post.responses[201] } })],
    ['201 lacks Location', ({ post }) => set(post.responses[201], { headers: {} })],
    ['201.id is no longer always there', ({ out }) => out.required.pop()],
    ['201.id has another type', ({ out }) => set(out.properties.id, { type: ['string', 'null'] })],
    ['201.parts[] has another type', ({ out }) => set(out.properties.parts, { items: { type: 'string' } })],
  ])('reports: %s', (report, change) => {
    expect(breakingChanges(api(), api(change))).toContainEqual(
      expect.stringContaining(`POST /things: ${report}`),
    )
  })

  it('lets an API take more and give more', () => {
    const grown = api(({ paths, post, input, out, name, role }) => {
      paths['/others'] = { post }
      post.parameters.push({ in: 'query', name: 'sort' })
      input.properties.name = { anyOf: [{ type: 'null' }, { ...name, maxLength: 99 }] }
      role.enum.push('c')
      out.properties.size = { type: 'integer' }
      out.required.push('size')
    })
    expect(breakingChanges(api(), grown)).toEqual([])
  })
})

describe('the rules for migrations', () => {
  const faults = (sql, released = {}) => migrationFaults(new Map([['1.sql', sql]]), released)

  it.each([
    ['CREATE TEMP\nTRIGGER t AFTER INSERT ON a BEGIN SELECT 1; END', 'trigger'],
    ['create /* fast */ virtual table a using fts5(b)', 'virtual table'],
    ['CREATE TABLE `__new_a` (b); DROP TABLE `a`; ALTER TABLE `__new_a` RENAME TO `a`', 'rebuilds'],
    ['ALTER TABLE "my table" DROP b', 'drops a column'],
    ["-- it's stale\nDELETE FROM a WHERE b = 'c'", 'deletes'],
    ['CREATE TABLE a (b REFERENCES c ON DELETE cascade)', 'foreign key'],
  ])('refuse %s', (sql, reason) => {
    expect(faults(sql)).toEqual([expect.stringContaining(reason)])
  })

  it('allow what loses nothing, whatever its comments and strings say', () => {
    expect(faults("-- no DROP TABLE\nALTER TABLE a ADD b DEFAULT 'delete from'; DROP INDEX c")).toEqual([])
  })

  it('refuse to edit or remove a released migration', () => {
    expect(faults('select 1', { '1.sql': hashOf('select 1') })).toEqual([])
    expect(faults('select 2', { '0.sql': hashOf('select 0'), '1.sql': hashOf('select 1') })).toHaveLength(2)
  })
})
