int limit_or_default(const int *limit)
{
    int fallback = 10;

    if (!limit)
        limit = &fallback;
    return *limit;
}
