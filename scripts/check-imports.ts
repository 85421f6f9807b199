// Fails if an import in src/ or cli/ points the wrong way.
import { globSync, readFileSync } from 'node:fs'
import { featureCircles, wrongImports } from './import-rules.ts'

const files = globSync('{src,cli}/**/*.{ts,tsx,js}').map((file) => file.replaceAll('\\', '/'))
const sources = Object.fromEntries(files.map((file) => [file, readFileSync(file, 'utf8')]))
const faults = [
  ...Object.entries(sources).flatMap((entry) => wrongImports(...entry)),
  ...featureCircles(sources),
]

if (faults.length === 0) console.log(`The imports of ${files.length} files point the right way.`)
else {
  console.error([...faults, 'The rules are in scripts/import-rules.ts.'].join('\n'))
  process.exitCode = 1
}
