// `npm run soak` tries many more searches.

import { agreeWithTheModel } from './agreement.ts'

agreeWithTheModel(20_020_401, 1)
