import { describe } from 'vitest'
import { agreeWithTheModel } from '../../index/property/agreement.ts'

const first = Number(process.env.SEED ?? 1)

describe.each([first, first + 1])('the index, with seed %i,', (seed) => agreeWithTheModel(seed, 5))
