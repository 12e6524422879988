int limit_or_default(const int *limit)
{
    if (!limit) {
        int fallback = 10;
        limit = &fallback;
    }
    return *limit;
}
