int parse_sign(char first)
{
    int negative;

    if (first == '-')
        negative = 1;
    if (negative)
        return -1;
    return 1;
}
