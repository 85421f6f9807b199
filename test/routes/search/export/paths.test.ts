import { win32 } from 'node:path'
import * as fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { Folder } from '../../../../src/shared/safe-names.ts'

function place(names) {
  const folder = new Folder('data')
  return names.map((name) => folder.place(name))
}

describe('paths in a zip', () => {
  it.each([
    ['ordinary names', ['run 1/試料 µ.tif', '.hidden', 'a~1 b.txt', 'console.log'], undefined],
    [
      'namesakes',
      ['a.tif', 'a.tif', 'a (2).tif', 'a.tif'],
      ['a.tif', 'a (2).tif', 'a (2) (2).tif', 'a (3).tif'],
    ],
    ['a double extension', ['a.ome.tif', 'a.ome.tif'], ['a.ome.tif', 'a (2).ome.tif']],
    ['case', ['Maß', 'MASS', 'maẞ'], ['Maß', 'MASS (2)', 'maẞ (3)']],
    ['normal forms', ['\u00e9', 'e\u0301'], ['\u00e9', 'e\u0301 (2)']],
    ['characters that macOS ignores', ['ab', 'a\u200cb'], ['ab', 'a\u200cb (2)']],
    ['a file, then a folder', ['a', 'a/b', 'a/c'], ['a', 'a (2)/b', 'a (2)/c']],
    ['a folder, then a file', ['a/b', 'A'], ['a/b', 'A (2)']],
    ['folders that differ in case', ['Run/a', 'run/a', 'Run/b'], ['Run/a', 'run (2)/a', 'Run/b']],
    ['backslashes', ['a\\b', 'a/b'], ['a/b', 'a/b (2)']],
    ['signs that Windows refuses', ['12:30 <a>?.tif', 'C:x'], ['12_30 _a__.tif', 'C_x']],
    ['devices', ['NUL', 'aux.tar.gz', 'com¹/con .txt'], ['_NUL', '_aux.tar.gz', '_com¹/_con .txt']],
    ['a last dot or space', ['a.', 'a ', '.. /b'], ['a_', 'a_ (2)', '.._/b']],
    ['short aliases', ['MEASUR~1.TIF'], ['MEASUR_1.TIF']],
    ['ways out', ['../../a', '/etc/a'], ['._/._/a', '_/etc/a']],
    ['a disguised extension', ['a\u202efit.exe'], ['a_fit.exe']],
    ['a long name', [`${'試'.repeat(300)}.tif`], [`${'試'.repeat(72)}.tif`]],
    ['a deep path', [`${'d/'.repeat(500)}a`], [`${'d/'.repeat(20)}a`]],
  ])('cope with %s', (_what, names, paths = names) => {
    expect(place(names)).toEqual(paths.map((path) => `data/${path}`))
  })

  it('are always distinct, short enough and inside their folder', () => {
    const pieces = [
      'a',
      'A',
      '\u00e9',
      'E\u0301',
      '.',
      '..',
      ' ',
      '/',
      '\\',
      ':',
      ' (2)',
      '_',
      '한'.repeat(90),
    ]
    const name = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 5, minLength: 1 })
    fc.assert(
      fc.property(fc.array(name, { maxLength: 40, size: 'max' }), (names) => {
        const paths = place(names).map((path) => path.normalize('NFD').toLowerCase())
        expect(new Set(paths).size).toBe(names.length)
        for (const path of paths) {
          expect(win32.resolve('c:\\', path)).toBe(`c:\\${path.replaceAll('/', '\\')}`)
          expect(path).not.toMatch(/[. ](\/|$)|:/)
          expect(paths.some((other) => other.startsWith(`${path}/`))).toBe(false)
          expect(Math.max(...path.split('/').map((part) => Buffer.byteLength(part)))).toBeLessThan(256)
        }
      }),
    )
  })
})
