char capital(void)
{
    char word[] = "list";

    word[0] = 'L';
    return word[0];
}
