export const settings = { clockOffset: 0, kv: 'working', fullAt: null }

const realNow = Date.now
Date.now = () => realNow() + settings.clockOffset
